// The one thread of a process that looks after its shared files. It runs while there are any.
//
// Every 50 ms it inspects the mappings, and has the event loops that await them try again. With up
// to a few dozen objects, each round covers them all. With more, a round does a bounded amount of
// work and the next goes on from there, so an idle process uses about 1% of a core however many it
// has. A process that died probably used several objects, so finding one starts a full round at
// once.
#pragma once

namespace dwcas {

class WatchedMapping;

namespace watcher {

// False if the system refuses the thread.
bool add(WatchedMapping& mapping);

// On return the watcher is not using the mapping.
void remove(WatchedMapping& mapping);

}  // namespace watcher
}  // namespace dwcas
