"""Charts of schedules and of solves. Each way of drawing is imported when it is first used."""
