"""What several screens show of a floor: lists, the headline and the key bar."""
