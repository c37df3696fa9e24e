"""What each command does. A handler takes the session and parsed arguments, and gives values."""
