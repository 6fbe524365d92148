"""What people run: the command line and the web app."""
