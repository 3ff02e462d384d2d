"""The forecast that every model returns, and the law of the next values behind it."""
