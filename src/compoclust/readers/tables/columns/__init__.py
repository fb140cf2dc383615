"""Which columns are ids, annotation and samples. `roles` has the order of decisions."""
