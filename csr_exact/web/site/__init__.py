"""The static site: its libraries, their licences, and writing its folder."""
