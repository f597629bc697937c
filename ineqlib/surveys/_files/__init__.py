"""Reading files: archives, text, spreadsheets and statistical packages' formats."""
