"""Smart-card travel patterns (Ghaemi 2017, chapter 5). The core never imports this package."""
