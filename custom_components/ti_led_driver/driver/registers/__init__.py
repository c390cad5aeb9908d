"""Fields, their codecs and values, and the cache that turns them into steps."""
