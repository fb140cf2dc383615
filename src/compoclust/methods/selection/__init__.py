"""The ways to choose K."""
