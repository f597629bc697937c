"""`ineqlib analyze`: its options, the command itself, and the headline figures that it prints as JSON."""
