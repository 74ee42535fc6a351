"""Result types, null laws, tables, summaries and figures. Nothing here knows of any one test."""
