"""What the page is working on. It is shared by all tabs, and knows nothing of widgets."""
