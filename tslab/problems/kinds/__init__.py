"""The course's kinds of problem, by topic. The catalogue finds every file in this folder."""
