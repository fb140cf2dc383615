"""One job: how it is started, what its step is given, and how its files arrive."""
