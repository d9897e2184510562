package app

func (a *App) startUpkeep() {}
