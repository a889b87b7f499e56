"""Finding a file's sheets, and opening each as a person sees it."""
