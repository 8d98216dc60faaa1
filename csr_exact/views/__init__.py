"""What a person is shown, as data. The terminal, the reports and the page all show these."""
