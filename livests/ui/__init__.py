"""The Textual screens. They show a session and pass on key presses; they decide nothing."""
