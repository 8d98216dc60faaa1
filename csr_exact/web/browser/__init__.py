"""What runs only inside a browser, where compiled libraries have JavaScript stand-ins."""
