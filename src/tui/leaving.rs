//! What is asked before the app ends.

use super::context::{AppContext, Lifetime, Request};
use super::dialogs::Question;

pub fn ask(context: &mut AppContext, unsaved: bool) {
    if unsaved {
        let question = Question::new("Quit without saving?", "You have changes that are not saved.");
        return context.open(question.choice('y', "throw them away", |context| ask(context, false)));
    }
    let quit =
        |leave_running| move |context: &mut AppContext| context.request(Request::Quit { leave_running });
    context.refresh();
    let unfinished = context.running().is_some() || context.waiting() > 0;
    if !unfinished || !context.runs_queue || context.lifetime == Lifetime::Temporary {
        return quit(false)(context);
    }
    let text = "The queue can go on after you leave, until it is empty. If you stop it, the job goes on from \
                its best nest when the shop is next opened.";
    let question = Question::new("A job is running", text);
    context.open(question.choice('l', "leave it running", quit(true)).choice(
        's',
        "stop it and quit",
        quit(false),
    ));
}
