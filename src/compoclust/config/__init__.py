"""Settings: `schema` checks them, `sources` gathers them, `plan` turns them into analyses."""
