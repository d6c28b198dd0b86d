//! Rotary programs against closed forms.
