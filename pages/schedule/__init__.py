"""The Schedule page. Unsaved moves live in the browser tab: see assets/schedule.js."""
