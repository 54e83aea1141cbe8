"""The pages: routes, templates, styles and scripts."""
