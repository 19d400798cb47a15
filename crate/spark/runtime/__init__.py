"""What exported jobs are made from. A job gets the imports and only the definitions that it uses."""
