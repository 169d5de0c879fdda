/* The loader reads the table of relocations once, and its 4 MiB would then stay resident for the whole run. */
#include <link.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

/* The linker puts this at the start of the binary. */
extern const char __ehdr_start[] __attribute__((visibility("hidden")));

/* The pages are the file's and were never written, so they come back if anyone reads them again. */
__attribute__((constructor(101))) static void release_relocations(void) {
  uintptr_t table = 0, size = 0;
  for (const ElfW(Dyn) *entry = _DYNAMIC; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag == DT_RELA)
      table = entry->d_un.d_ptr;
    if (entry->d_tag == DT_RELASZ)
      size = entry->d_un.d_val;
  }

  /* Some loaders turn the table's offset into an address, and others leave it. */
  uintptr_t base = (uintptr_t)__ehdr_start;
  if (table < base)
    table += base;

  uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
  uintptr_t first = (table + page - 1) / page * page;
  uintptr_t end = (table + size) / page * page;
  if (first < end)
    madvise((void *)first, end - first, MADV_DONTNEED);
}
