"""What every model family shares: errors, input, dates, verbs, results and display."""
