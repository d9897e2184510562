// Package folder holds the care of the data folder that differs between operating systems.
package folder
