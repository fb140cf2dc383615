"""What the experiment means statistically: its time model, its question and its linear model."""
