"""What every layer needs: errors, files, threads and plain values."""

PROJECT = "wsrp_framework"  # The name of the package, its logger and its entry points' group.
