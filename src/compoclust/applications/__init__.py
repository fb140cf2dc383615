"""The optional workflows. `config/workflows.py` registers each.

Its package has `add_arguments` and `named_settings` for its command, `jobs.check` for the early
check, and in `steps` a function for each of its rules.
"""
