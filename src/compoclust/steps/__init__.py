"""One step a rule: read files, call methods, write files. `python -m compoclust.steps` runs one.

Every job is a process of its own, so a step imports only what it uses.
"""
