"""Life calculations: from inputs to a result, at once or in a task, and saving them."""
