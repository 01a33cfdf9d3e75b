package heap

// A Kind says whether the collector looks inside an object.
type Kind uint8

// The kinds of object.
const (
	Leaf    Kind = iota // holds nothing that keeps another object alive
	Scanned             // any aligned word may be an address or a tagged address
)

// MaxSmall is the size of the largest object that shares its page with others.
const MaxSmall = 16384

var cellSizes = [...]uint32{
	16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 640, 768, 896, 1024,
	1280, 1536, 1816, 2048, 2520, 2976, 3640, 4096, 5456, 6552, 8192, 10920, MaxSmall,
}

// A Class is a kind and a cell size. Each page of small objects has one class.
type Class uint8

// Classes is the number of classes.
const Classes = 2 * len(cellSizes)

// sizeIndex maps a size in words to its place in cellSizes.
var sizeIndex = func() (table [MaxSmall/8 + 1]uint8) {
	index := 0
	for words := range table {
		if uint32(words*8) > cellSizes[index] {
			index++
		}
		table[words] = uint8(index)
	}
	return table
}()

// ClassOf returns the class for an object of at most MaxSmall bytes.
func ClassOf(size int64, kind Kind) Class { return Class(2*sizeIndex[(size+7)/8] + uint8(kind)) }

// Size returns the size of a cell in bytes.
func (c Class) Size() int64 { return int64(cellSizes[c/2]) }

// Kind returns the kind of the objects in the class.
func (c Class) Kind() Kind { return Kind(c % 2) }

// A Cursor is a run of free, zeroed cells of one class. Compiled code allocates
// by advancing Next, as long as it is below End.
type Cursor struct{ Next, End uint64 }
