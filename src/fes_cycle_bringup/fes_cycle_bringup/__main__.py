from fes_cycle_bringup.cli.main import main

raise SystemExit(main())
