"""Settings: `schema` checks them, `sources` gathers them, `settings` types them, and `plan`
fills in the defaults."""
