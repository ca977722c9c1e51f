"""What goes to the terminal: text, colors and progress."""
