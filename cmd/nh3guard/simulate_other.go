//go:build !unix

package main

func stayUpInBackground() {}
