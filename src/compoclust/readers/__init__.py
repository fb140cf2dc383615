"""Read the files that people have. `table.read_table` is the front; `formats` lists the formats."""
