//! The app, driven through a pseudo-terminal as an operator would.

mod by_hand;
mod day;
mod editor;
mod operator;
mod screens;
mod shop;
mod traps;
