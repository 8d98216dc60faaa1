"""One declaration of each option. Flags, keywords, recipe keys and menus are made from it."""
