#include "cli/options.hpp"

namespace slim::cli {

// Each is defined in the file of its name.
Command compress_command();
Command check_command();
Command sweep_command();
Command run_command();
Command import_command();
Command export_command();
Command filter_command();
Command index_command();
Command neighbours_command();
Command subgraph_command();
Command info_command();
Command verify_command();
Command generate_command();
Command schemes_command();

namespace {

Command distributed(Command command) {
  command.distributed = true;
  return command;
}

}  // namespace
}  // namespace slim::cli

int main(int argc, char** argv) {
  using namespace slim::cli;
  return run_program("slim-stream", "Lossy compression for graphs larger than memory",
                     {
                         distributed(compress_command()),
                         distributed(check_command()),
                         sweep_command(),
                         distributed(run_command()),
                         distributed(import_command()),
                         export_command(),
                         filter_command(),
                         index_command(),
                         neighbours_command(),
                         subgraph_command(),
                         info_command(),
                         verify_command(),
                         generate_command(),
                         schemes_command(),
                     },
                     argc, argv);
}
