"""All that the product says to a person, as data. `message.py` shows how to add a message."""
