"""The work behind the HTTP routes: cached delivery, pyramids, fetching and jobs."""
