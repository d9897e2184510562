package panel

import (
	"context"
	"fmt"
	"log/slog"
	"slices"

	"nh3guard/internal/accounts"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
)

// accountWatch keeps the accounts fresh for open streams, and logs what becomes of them.
type accountWatch struct {
	book  *accounts.Book
	audit *audit
	log   *slog.Logger

	known   accounts.List
	problem string
}

func newAccountWatch(book *accounts.Book, audit *audit, log *slog.Logger) *accountWatch {
	known, _ := book.Current() // the first check reports an error
	return &accountWatch{book: book, audit: audit, log: log, known: known}
}

func (w *accountWatch) run(ctx context.Context) {
	for sleep.Until(ctx, sleep.OffBeat(accountsCheck)) {
		w.check()
	}
}

func (w *accountWatch) check() {
	w.book.Refresh()
	list, err := w.book.Current()
	if err != nil {
		if err.Error() != w.problem {
			w.problem = err.Error()
			w.audit.note(caller{}, eventAccountsUnusable, "The panel is view-only: "+w.problem)
			w.log.Error("the panel is view-only", "error", err)
		}
		return
	}
	if !slices.Equal(w.known, list) {
		w.noteEach(w.known, list, eventAccountRemoved, "removed")
		w.noteEach(list, w.known, eventAccountAdded, "added")
	}
	w.known, w.problem = list, ""
}

// noteEach logs each account that is in one list and not the other.
func (w *accountWatch) noteEach(in, notIn accounts.List, kind logic.EventKind, verb string) {
	for _, account := range in {
		other, _ := notIn.Named(account.Name)
		if other.Role != account.Role || other.PasswordHash != account.PasswordHash || other.TokenHash != account.TokenHash {
			w.audit.note(caller{}, kind, fmt.Sprintf("Account %s, with the %s role, was %s.", account.Name, account.Role, verb))
		}
	}
}
