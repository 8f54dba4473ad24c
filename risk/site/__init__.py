"""The pages that join several features, the menu, and all the addresses."""
