"""Run problems under several configurations, store the records, and summarise them."""
