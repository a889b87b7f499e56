"""Days, plans and runs' folders on disk, and the generated stand-ins."""
