"""What is known of each wave: published facts, prices, and the summaries that ship."""
