//go:build !unix

package limits

func descriptors() int { return plentyOfFiles }
