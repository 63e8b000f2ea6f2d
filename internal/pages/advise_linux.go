package pages

import "syscall"

// adviseHuge gives a hint, so a refusal changes nothing but the speed.
func adviseHuge(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
