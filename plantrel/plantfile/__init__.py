"""Between a plant file and the model. Only this package and the schema know the file's keys."""
