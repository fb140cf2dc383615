"""What the data say of the samples and the sheet, before anything is clustered."""
