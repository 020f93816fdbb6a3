"""Work on many cores or machines: batches of models, and one search that all workers share."""
