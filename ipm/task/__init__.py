"""What `ipm solve` does with a file, for the command line and the server alike."""
