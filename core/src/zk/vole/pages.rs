//! Zeroed memory that is aligned to a cache line: mapped from the system, or else taken from the heap.

#[cfg(feature = "huge-pages")]
pub use mapped::{Pages, zeroed};
#[cfg(not(feature = "huge-pages"))]
pub use on_the_heap::{Pages, zeroed};

#[cfg(feature = "huge-pages")]
mod mapped {
    use std::alloc::{Layout, handle_alloc_error};

    pub use memmap2::MmapMut as Pages;

    pub fn zeroed(bytes: usize, wants_huge_pages: bool) -> Pages {
        let Ok(memory) = Pages::map_anon(bytes) else {
            handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>()))
        };
        if wants_huge_pages {
            // Only a hint: a kernel without huge pages refuses it.
            #[cfg(target_os = "linux")]
            let _ = memory.advise(memmap2::Advice::HugePage);
        }
        memory
    }
}

#[cfg(not(feature = "huge-pages"))]
mod on_the_heap {
    use std::ops::{Deref, DerefMut};

    use crate::zk::vole::row::Row;

    pub struct Pages(Vec<Row>);

    pub fn zeroed(bytes: usize, _wants_huge_pages: bool) -> Pages {
        Pages(vec![Row::default(); bytes.div_ceil(size_of::<Row>())])
    }

    impl Deref for Pages {
        type Target = [u8];

        fn deref(&self) -> &[u8] {
            bytemuck::cast_slice(&self.0)
        }
    }

    impl DerefMut for Pages {
        fn deref_mut(&mut self) -> &mut [u8] {
            bytemuck::cast_slice_mut(&mut self.0)
        }
    }
}
