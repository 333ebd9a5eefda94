//! What is asked before the app ends.

use super::desk::{Desk, Lifetime, Request};
use super::dialogs::Question;

pub fn ask(desk: &mut Desk, unsaved: bool) {
    if unsaved {
        let question = Question::new("Quit without saving?", "You have changes that are not saved.");
        return desk.open(question.choice("y", "throw them away", |desk| ask(desk, false)));
    }
    let quit = |leave_running| move |desk: &mut Desk| desk.request(Request::Quit { leave_running });
    desk.refresh();
    let unfinished = desk.running().is_some() || desk.waiting() > 0;
    if !unfinished || !desk.runs_queue || desk.lifetime == Lifetime::Temporary {
        return quit(false)(desk);
    }
    let text = "The queue can go on after you leave, until it is empty. If you stop it, the job goes on from \
                its best nest when the shop is next opened.";
    let question = Question::new("A job is running", text);
    desk.open(question.choice("l", "leave it running", quit(true)).choice(
        "s",
        "stop it and quit",
        quit(false),
    ));
}
